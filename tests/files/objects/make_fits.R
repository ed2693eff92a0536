# Makes this folder's limma fits and unusual columns: Rscript make_fits.R, with limma, DESeq2, edgeR
# and bit64.
suppressPackageStartupMessages({
  library(DESeq2)
  library(edgeR)
})
set.seed(2)
group <- factor(rep(c("ctrl", "low", "high"), each = 4), c("ctrl", "low", "high"))
batch <- factor(rep(c("a", "b"), 6))
logs <- matrix(rnorm(480, 8), 40, dimnames = list(paste0("g", 1:40), NULL))
logs[1:10, group == "high"] <- logs[1:10, group == "high"] + 3
logs[40, group == "high"] <- NA
means <- lmFit(logs, model.matrix(~ 0 + group + batch))
contrasts <- makeContrasts(
  high = grouphigh - groupctrl, both = (grouphigh + grouplow) / 2 - groupctrl,
  levels = means$design
)
compared <- contrasts.fit(means, contrasts)
baseline <- eBayes(lmFit(logs, model.matrix(~group)))
fits <- list(
  contrasts = eBayes(compared), treat = treat(compared[-40, ], lfc = 0.5)[, 1], baseline = baseline,
  ratios = eBayes(lmFit(logs[, 9:12] - logs[, 1:4]))
)
saveRDS(fits, "fits.rds", compress = "xz")
tables <- list(
  "contrasts / high" = topTable(fits$contrasts, "high", Inf),
  "contrasts / both" = topTable(fits$contrasts, "both", Inf),
  "treat / high" = topTreat(fits$treat, 1, number = Inf),
  "baseline / grouphigh" = topTable(baseline, "grouphigh", Inf),
  "ratios / x1" = topTable(fits$ratios, 1, Inf)
)
rows <- Map(function(part, x) data.frame(part, gene = rownames(x), x[1:5]), names(tables), tables)
write.csv(do.call(rbind, rows), "fits.csv", row.names = FALSE)
saveRDS(eBayes(means[1:5, ]), "means.rds")
saveRDS(compared[1:5, ], "unmoderated.rds")

data <- makeExampleDESeqDataSet(n = 30, m = 12)
colData(data) <- DataFrame(group, batch, row.names = colnames(data))
design(data) <- as.formula("~ group + batch", globalenv())
data <- DESeq(data, fitType = "mean", quiet = TRUE)
attr(data, "dispersionFunction") <- NULL
saveRDS(data, "dataset.rds", compress = "xz")
saveRDS(DGEList(counts(data), group = group, genes = data.frame(Symbol = paste0("S", 1:30))), "dgelist.rds")

numbers <- c(1e5, 123456.7, 0.1 + 0.2, NA)
columns <- DataFrame(
  runs = Rle(c("a", "a", NA, "b")),
  factor_runs = Rle(factor(c("y", "y", "x", "x"))),
  coded = Factor(c("p", "q", "p", "p"), levels = c("p", "q", 1:300)),
  sets = CharacterList(c("a", "b"), character(), "c", "d"),
  place = GRanges(c("1", "1", "X", "X"), IRanges(1:4, width = 10)),
  long = bit64::as.integer64(c("9007199254740993", NA, "-1", "0")),
  whole = c(1e5, 12345678901, 1e15, 0.5),
  day = as.Date("2020-02-28") + c(0:2, NA),
  integer_text = as.character(c(100000L, 2000000L, NA, 1L)),
  double_text = as.character(numbers),
  sequence_text = as.character(99999:100002)
)
saveRDS(columns, "columns.rds")

some <- SummarizedExperiment(list(other = logs[1:30, ], counts = unname(counts(data))), checkDimnames = FALSE)
dimnames(some) <- dimnames(data)
some$group <- Rle(group)
saveRDS(some, "experiment.rds", compress = "xz")
saveRDS(voom(readRDS("dgelist.rds")), "elist.rds", compress = "xz")
saveRDS(Matrix::Matrix(counts(data), sparse = TRUE), "sparse.rds")
write.csv(counts(data), "counts.csv")
