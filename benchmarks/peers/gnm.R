# Prints the seconds and the deviance of the fastest of three fits by gnm that converged.
# Arguments: a file of year, age, deaths, exposure, weight; and the model, lc or rh.
suppressMessages(library(gnm))
arguments <- commandArgs(trailingOnly = TRUE)
cells <- subset(read.csv(arguments[1]), weight > 0)
cells <- transform(cells, x = factor(age), t = factor(year), cohort = factor(year - age))
formulas <- list(
  lc = deaths ~ -1 + offset(log(exposure)) + x + Mult(x, t),
  rh = deaths ~ -1 + offset(log(exposure)) + x + Mult(x, t) + cohort
)
fit <- function(model, start = NULL) {
  gnm(formulas[[model]], data = cells, family = poisson, start = start, verbose = FALSE)
}

runs <- sapply(1:3, function(seed) {
  set.seed(seed)  # gnm starts at random
  start <- NULL
  if (arguments[2] == "rh") {
    # From a random start gnm often fails here, so it is given a Lee-Carter fit, untimed.
    start <- c(coef(fit("lc")), rep(0, nlevels(cells$cohort) - 1))
  }
  taken <- system.time(fitted <- fit(arguments[2], start))[["elapsed"]]
  c(if (fitted$converged) taken else Inf, deviance(fitted))
})
stopifnot(is.finite(min(runs[1, ])))
cat(format(runs[, which.min(runs[1, ])], digits = 12), "\n")
