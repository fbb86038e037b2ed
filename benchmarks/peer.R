# Times an installed laGP for peers.py, which writes X, y and Q and reads the answer.
arguments <- commandArgs(trailingOnly = TRUE)
given <- as.list(as.numeric(arguments[-(1:2)]))
names(given) <- c("d", "n0", "n", "close", "nugget", "theta", "low", "high", "shape", "rate")
numbers <- function(name) readBin(name, "double", file.size(name) / 8)
X <- matrix(numbers("X"), ncol = given$d, byrow = TRUE)
Q <- matrix(numbers("Q"), ncol = given$d, byrow = TRUE)
y <- numbers("y")
approximate_gp <- if (arguments[1] == "per_input") laGP::aGPsep else laGP::aGP
method <- arguments[2]
# Rays end at the candidates' edge, and R gives them ten times as many by default.
if (method == "alcray") given$close <- min(10 * given$close, nrow(X))

predict_at <- function(locations) with(given, approximate_gp(
  X, y, locations, start = n0, end = n, close = close, method = method,
  d = list(start = theta, mle = TRUE, min = low, max = high, ab = c(shape, rate)),
  g = list(start = nugget, mle = FALSE), Xi.ret = TRUE, omp.threads = 1, verb = 0
))
invisible(predict_at(Q[1, , drop = FALSE]))
seconds <- system.time(fit <- predict_at(Q))[["elapsed"]]
theta <- exp(rowMeans(log(fit$mle[grepl("^d[.0-9]*$", names(fit$mle))])))
writeBin(c(seconds, t(cbind(fit$mean, theta, fit$Xi - 1))), "answer")
