# Plant effects in real expression values, and test them with limma-trend.
# Arguments: the number of draws, and a file for the results. Each draw writes four vectors of
# doubles: whether each gene is null, its p-value, and the lfdr of qvalue and of fdrtool.
suppressPackageStartupMessages(library(ALL))
arguments <- commandArgs(trailingOnly = TRUE)
data(ALL)
values <- exprs(ALL)[, grepl("^B", ALL$BT) & ALL$mol.biol == "NEG"]
stopifnot(ncol(values) == 42)
genes <- nrow(values)
standard_error <- apply(values, 1, sd) * sqrt(1 / 6 + 1 / 6)
design <- cbind(1, rep(0:1, each = 6))
or_missing <- function(lfdr) tryCatch(suppressWarnings(lfdr), error = function(e) rep(NaN, genes))

set.seed(1)
out <- file(arguments[2], "wb")
writeBin(as.double(genes), out)
for (draw in seq_len(as.integer(arguments[1]))) {
  drawn <- values[, sample(ncol(values), 12)]
  changed <- seq_len(genes) %in% sample(genes, round(genes / 10))
  sizes <- sample(c(-1, 1) %o% c(1.25, 2.5, 3.75, 5), genes, replace = TRUE)
  drawn[, 7:12] <- drawn[, 7:12] + changed * sizes * standard_error
  p <- limma::eBayes(limma::lmFit(drawn, design), trend = TRUE)$p.value[, 2]
  by_qvalue <- or_missing(qvalue::qvalue(p)$lfdr)
  by_fdrtool <- or_missing(fdrtool::fdrtool(p, "pvalue", plot = FALSE, verbose = FALSE)$lfdr)
  writeBin(as.double(c(!changed, p, by_qvalue, by_fdrtool)), out)
}
close(out)
