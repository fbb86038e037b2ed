# Times an installed laGP for calibration.py, which writes the tables and reads the answer.
# The choices are those of its vignette, but for the optimiser: Nelder-Mead, which R itself has.
table_of <- function(name) as.matrix(read.table(name))
runs <- table_of("runs")
field <- table_of("field")
new <- table_of("new")
design <- runs[, 1:4]
sites <- unique(field[, 1:2])
passes <- c("alc", "alc")
set.seed(1)

began <- proc.time()
theta <- laGP::darg(NULL, design)
nugget <- laGP::garg(list(mle = TRUE), field[, 3])
calls <- 0
misfit <- function(u) {
  if (any(u <= 0 | u >= 1)) return(Inf)
  calls <<- calls + 1
  laGP::fcalib(
    u, design, runs[, 5], sites, field[, 3], theta, theta, nugget,
    uprior = function(u) sum(dbeta(u, 2, 2, log = TRUE)), methods = passes, verb = 0
  )
}
starts <- tgp::lhs(20, rbind(c(0.05, 0.95), c(0.05, 0.95)))
best <- optim(starts[which.min(apply(starts, 1, misfit)), ], misfit, control = list(reltol = 1e-4))

simulated <- function(x) {
  at <- cbind(x, best$par[1], best$par[2])
  laGP::aGP.seq(design, runs[, 5], at, theta, passes, ncalib = 2, verb = 0)$mean
}
bias <- laGP::discrep.est(sites, field[, 3], simulated(sites), theta, nugget, clean = FALSE)
predicted <- simulated(new) + laGP::predGP(bias$gp, new, lite = TRUE)$mean
spent <- proc.time() - began
writeBin(c(spent[["elapsed"]], spent[["user.self"]] + spent[["sys.self"]], calls, predicted), "answer")
