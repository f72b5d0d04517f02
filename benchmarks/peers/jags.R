# The paper's model in JAGS. Usage: Rscript jags.R FILE DRAWS, where FILE has the columns d and s.
suppressMessages(library(rjags))
arguments <- commandArgs(trailingOnly = TRUE)
results <- read.csv(arguments[1])
definition <- "model {
  mu ~ dnorm(0, 1e-8)
  for (i in 1:length(d)) {
    omega[i] ~ dgamma(1.3, 0.6)
    r[i] <- 1 / sqrt(omega[i])
    d[i] ~ dnorm(mu, omega[i] / s[i]^2)
  }
}"
seed <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
sampler <- jags.model(textConnection(definition), as.list(results), seed, quiet = TRUE)
update(sampler, 1000, progress.bar = "none")
mu <- coda.samples(sampler, c("mu", "r"), as.integer(arguments[2]), progress.bar = "none")[[1]][, "mu"]
cat(sprintf('{"mu": {"mean": %.12g, "sd": %.12g}}\n', mean(mu), sd(mu)))
