/* A detector of freezing of gait, written by `instep freeze export`. It is for research, and makes
 * no diagnosis. C99, with no include, no library call and no allocation.
 *
 *     static instep_freeze detector;
 *     instep_freeze_reset(&detector);            // at the start, and after every gap
 *
 *     // INSTEP_FREEZE_RATE_HZ times a second: x, y and z of each sensor in m/s^2, with gravity
 *     if (instep_freeze_push(&detector, sample)) // true when there is a new decision
 *         set_led(detector.is_frozen);
 *
 * A decision is about the moment INSTEP_FREEZE_DELAY_S before the latest sample.
 */
#ifndef INSTEP_FREEZE_H
#define INSTEP_FREEZE_H

/* MODEL */

#define INSTEP_FREEZE_HISTORY (INSTEP_FREEZE_BACK + INSTEP_FREEZE_AHEAD + 1)

typedef struct {
    float score;   /* of the latest decision */
    int is_frozen; /* whether that is above INSTEP_FREEZE_THRESHOLD */

    /* Two rings, each with the place of its next entry. */
    float samples[INSTEP_FREEZE_WINDOW][3 * INSTEP_FREEZE_SENSORS];
    float frames[INSTEP_FREEZE_HISTORY][INSTEP_FREEZE_SENSORS][INSTEP_FREEZE_MEASURES];
    int next_sample, next_frame;
    int samples_to_wait, frames_held;
} instep_freeze;

static inline void instep_freeze_reset(instep_freeze *state) {
    state->score = 0;
    state->is_frozen = state->next_sample = state->next_frame = state->frames_held = 0;
    state->samples_to_wait = INSTEP_FREEZE_WINDOW;
}

/* The natural logarithm. The bounds on the loops only matter to a value that is not finite. */
static inline float instep_freeze_log(float x) {
    int twos = 0;
    for (; x > 1.4142135f && twos < 128; twos++) x *= 0.5f;
    for (; x < 0.7071068f && twos > -128; twos--) x *= 2;
    float z = (x - 1) / (x + 1), zz = z * z;
    return (float)twos * 0.69314718f + 2 * z * (1 + zz * (1 / 3.f + zz * (1 / 5.f + zz / 7)));
}

/* e to the power of -x, for x from 0 up. */
static inline float instep_freeze_decay(float x) {
    if (!(x < 80)) return 0;
    int halvings = (int)(x * 1.442695f);
    float rest = x - (float)halvings * 0.69314718f, result = 1;
    for (int term = 9; term > 0; term--) result = 1 - result * rest / (float)term;
    for (; halvings > 0; halvings--) result *= 0.5f;
    return result;
}

/* The lowest bins of one channel's spectrum. Gives the mean, which it removes first. */
static inline float instep_freeze_spectrum(const instep_freeze *state, int channel, float *real,
                                           float *imaginary) {
    float mean = 0;
    for (int row = 0; row < INSTEP_FREEZE_WINDOW; row++) mean += state->samples[row][channel];
    mean /= INSTEP_FREEZE_WINDOW;
    for (int bin = 0; bin < INSTEP_FREEZE_BINS; bin++) real[bin] = imaginary[bin] = 0;
    for (int row = 0; row < INSTEP_FREEZE_WINDOW; row++) {
        float sample = state->samples[(state->next_sample + row) % INSTEP_FREEZE_WINDOW][channel];
        float value = (sample - mean) * instep_freeze_taper[row];
        for (int bin = 0; bin < INSTEP_FREEZE_BINS; bin++) {
            int phase = bin * row, quarter_on = phase + INSTEP_FREEZE_WINDOW / 4;
            real[bin] += value * instep_freeze_cosines[phase % INSTEP_FREEZE_WINDOW];
            imaginary[bin] += value * instep_freeze_cosines[quarter_on % INSTEP_FREEZE_WINDOW];
        }
    }
    return mean;
}

/* The trapezoid sum of the power in a band. */
static inline float instep_freeze_area(const float *power, float low_hz, float high_hz) {
    int low = (int)(low_hz * INSTEP_FREEZE_WINDOW / INSTEP_FREEZE_RATE_HZ);
    int high = (int)(high_hz * INSTEP_FREEZE_WINDOW / INSTEP_FREEZE_RATE_HZ);
    float sum = (power[low] + power[high]) / 2;
    for (int bin = low + 1; bin < high; bin++) sum += power[bin];
    return sum;
}

static inline float instep_freeze_log_ratio(float part, float whole) {
    return instep_freeze_log((part + 0.001f) / (whole + 0.01f));
}

/* The measures of one sensor in the latest window. */
static inline void instep_freeze_measure(const instep_freeze *state, int sensor, float *out) {
    float real[3][INSTEP_FREEZE_BINS], imaginary[3][INSTEP_FREEZE_BINS], mean[3];
    float power[INSTEP_FREEZE_BINS];
    for (int axis = 0; axis < 3; axis++)
        mean[axis] = instep_freeze_spectrum(state, 3 * sensor + axis, real[axis], imaginary[axis]);
#if INSTEP_FREEZE_USES_BANDS
    /* The power of all axes together, and its part along gravity. */
    float vertical[INSTEP_FREEZE_BINS];
    float size = mean[0] * mean[0] + mean[1] * mean[1] + mean[2] * mean[2] + 1e-6f;
    for (int bin = 0; bin < INSTEP_FREEZE_BINS; bin++) {
        float up_real = 0, up_imaginary = 0;
        power[bin] = 0;
        for (int axis = 0; axis < 3; axis++) {
            float a = real[axis][bin], b = imaginary[axis][bin];
            power[bin] += a * a + b * b;
            up_real += a * mean[axis];
            up_imaginary += b * mean[axis];
        }
        vertical[bin] = (up_real * up_real + up_imaginary * up_imaginary) / size;
    }
    float stride = instep_freeze_area(power, 0.5f, 2), between = instep_freeze_area(power, 2, 3);
    float slow = instep_freeze_area(power, 3, 5), freeze = slow + instep_freeze_area(power, 5, 8);
    float above = instep_freeze_area(power, 8, 12);
    out[0] = instep_freeze_log((freeze + 1e-4f) / (0.02f + stride * (1 + stride / 10)));
    out[1] = instep_freeze_log(stride + between + freeze + above + 0.01f);
    out[2] = instep_freeze_log_ratio(above, freeze);
    out[3] = instep_freeze_log_ratio(instep_freeze_area(vertical, 3, 8), freeze);
    out[4] = instep_freeze_log_ratio(instep_freeze_area(vertical, 0.5f, 2), stride);
    out[5] = instep_freeze_log_ratio(between, stride);
    out[6] = instep_freeze_log_ratio(slow, freeze);
    out[7] = stride;
#else
    /* The freeze index of each axis, and again of the one that bears most of gravity. */
    int upright = 0;
    for (int axis = 0; axis < 3; axis++) {
        for (int bin = 0; bin < INSTEP_FREEZE_BINS; bin++) {
            float a = real[axis][bin], b = imaginary[axis][bin];
            power[bin] = a * a + b * b;
        }
        float locomotor = instep_freeze_area(power, 0.5f, 3);
        float freeze = instep_freeze_area(power, 3, 8);
        int is_still = locomotor + freeze < INSTEP_FREEZE_MIN_POWER;
        out[axis] = is_still ? 0 : freeze / (locomotor > 1 ? locomotor : 1);
        if (mean[axis] * mean[axis] > mean[upright] * mean[upright]) upright = axis;
    }
    out[3] = out[upright];
#endif
}

/* One standardised feature. A mean that would reach back past the first frame stops there. */
static inline float instep_freeze_feature(const instep_freeze *state, int index) {
    const short *feature = instep_freeze_features[index];
    int oldest = INSTEP_FREEZE_AHEAD - feature[2], newest = INSTEP_FREEZE_AHEAD - feature[3];
    if (oldest >= state->frames_held) oldest = state->frames_held - 1;
    if (newest > oldest) newest = oldest;
    float sum = 0;
    for (int age = newest; age <= oldest; age++) {
        int place = (state->next_frame + INSTEP_FREEZE_HISTORY - 1 - age) % INSTEP_FREEZE_HISTORY;
        sum += state->frames[place][feature[0]][feature[1]];
    }
    float mean = sum / (float)(oldest - newest + 1);
    return (mean - instep_freeze_centres[index]) / instep_freeze_scales[index];
}

static inline float instep_freeze_score(const instep_freeze *state) {
    float features[INSTEP_FREEZE_FEATURES], score = INSTEP_FREEZE_BIAS;
    for (int index = 0; index < INSTEP_FREEZE_FEATURES; index++)
        features[index] = instep_freeze_feature(state, index);
#if INSTEP_FREEZE_VECTORS
    for (int vector = 0; vector < INSTEP_FREEZE_VECTORS; vector++) {
        float distance = 0;
        for (int index = 0; index < INSTEP_FREEZE_FEATURES; index++) {
            float difference = features[index] - instep_freeze_vectors[vector][index];
            distance += difference * difference;
        }
        score += instep_freeze_weights[vector] * instep_freeze_decay(INSTEP_FREEZE_GAMMA * distance);
    }
#else
    for (int index = 0; index < INSTEP_FREEZE_FEATURES; index++)
        score += instep_freeze_weights[index] * features[index];
#endif
    return score;
}

/* Takes the next sample. Gives 1 if `score` and `is_frozen` are new, and otherwise 0. */
static inline int instep_freeze_push(instep_freeze *state, const float *sample) {
    for (int channel = 0; channel < 3 * INSTEP_FREEZE_SENSORS; channel++)
        state->samples[state->next_sample][channel] = sample[channel];
    state->next_sample = (state->next_sample + 1) % INSTEP_FREEZE_WINDOW;
    if (--state->samples_to_wait > 0) return 0;
    state->samples_to_wait = INSTEP_FREEZE_HOP;

    for (int sensor = 0; sensor < INSTEP_FREEZE_SENSORS; sensor++)
        instep_freeze_measure(state, sensor, state->frames[state->next_frame][sensor]);
    state->next_frame = (state->next_frame + 1) % INSTEP_FREEZE_HISTORY;
    if (state->frames_held < INSTEP_FREEZE_HISTORY) state->frames_held++;
    if (state->frames_held <= INSTEP_FREEZE_AHEAD) return 0;

    state->score = instep_freeze_score(state);
    state->is_frozen = state->score > INSTEP_FREEZE_THRESHOLD;
    return 1;
}

#endif
