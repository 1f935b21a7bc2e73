/* Reads samples as text, and prints each score and decision of an exported model. */
#include <stdio.h>

#include "model.h"

int main(void) {
    static instep_freeze detector;
    float sample[3 * INSTEP_FREEZE_SENSORS];
    instep_freeze_reset(&detector);
    for (;;) {
        for (int channel = 0; channel < 3 * INSTEP_FREEZE_SENSORS; channel++)
            if (scanf("%f", &sample[channel]) != 1) return 0;
        if (instep_freeze_push(&detector, sample))
            printf("%.9g %d\n", detector.score, detector.is_frozen);
    }
}
