# Reads a day file, and sums up the ankle's movement where it is in step with the other devices.
#
#     Rscript read_day.R RESULTS/P01/2024-03-12.h5
#
# It needs rhdf5, from Bioconductor.

library(rhdf5)

file <- commandArgs(trailingOnly = TRUE)[1]
day <- h5readAttributes(file, "/")
time <- as.POSIXct(as.vector(h5read(file, "time")), origin = "1970-01-01", tz = day$timezone)
cat(day$patient, " from ", format(time[1], "%Y-%m-%d %H:%M:%S"), "\n", sep = "")
for (device in subset(h5ls(file, recursive = FALSE), otype == "H5I_GROUP")$name) {
  cat(device, ": ", h5readAttributes(file, device)$verdict, "\n", sep = "")
}

# R gets arrays transposed. This is [n, 3] in m/s2, without gravity; NaN where there is no data.
acc <- t(h5read(file, "movisens/acc"))
flags <- as.vector(h5read(file, "movisens/flags/acc")) # 0 where nothing is amiss
in_step <- as.vector(h5read(file, "movisens/sync_uncertainty")) <= 1 / as.numeric(day$rate_hz)

good <- rowSums(is.na(acc)) == 0 & flags == 0 & in_step
cat(sprintf("%d good rows of %d\n", sum(good), length(time)))
cat(sprintf("mean magnitude %.4f m/s2\n", mean(sqrt(rowSums(acc[good, ]^2)))))
