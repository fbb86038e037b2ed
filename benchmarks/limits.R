# Runs an installed laGP for limits.py, which writes the starting design and reads all the runs.
arguments <- commandArgs(trailingOnly = TRUE)
set.seed(as.integer(arguments[2]))
first <- matrix(readBin("X", "double", file.size("X") / 8), ncol = 2, byrow = TRUE)

responses <- function(points, known.only = FALSE) {
  points <- matrix(points, ncol = 2)
  a <- points[, 1]
  b <- points[, 2]
  list(obj = a + b, c = cbind(1.5 - a - 2 * b - sin(2 * pi * (a^2 - 2 * b)) / 2, a^2 + b^2 - 1.5))
}
seek <- getExportedValue("laGP", arguments[3])
if ("slack=2" %in% arguments) formals(seek)$slack <- 2
found <- seek(
  responses, rbind(0:1, 0:1), start = 0, Xstart = first, end = as.integer(arguments[1]), verb = 0
)
stopifnot(all.equal(found$X[seq_len(nrow(first)), ], first, check.attributes = FALSE))
writeBin(c(t(found$X)), "answer")
