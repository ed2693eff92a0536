# Makes this folder's RDS files from simulated counts: Rscript make.R, with DESeq2 and edgeR.
suppressPackageStartupMessages({
  library(DESeq2)
  library(edgeR)
})
set.seed(1)
data <- makeExampleDESeqDataSet(n = 150, m = 8, betaSD = 1)
data$condition <- factor(rep(c("mock", "drug"), each = 4), c("mock", "drug"))
deseq <- results(DESeq(data, quiet = TRUE))
design <- model.matrix(~ 0 + data$condition)
colnames(design) <- paste("with", levels(data$condition))
genes <- estimateDisp(DGEList(counts(data), group = data$condition), design)
exact <- topTags(exactTest(genes), n = Inf)
fit <- topTags(glmQLFTest(glmQLFit(genes, design), contrast = c(-1, 1)), n = Inf)

frame <- data.frame(gene = factor(rownames(deseq)), as.data.frame(deseq), row.names = NULL)
frame$entrez <- 1001:1150
frame$note <- c(iconv("caf\u00e9", "UTF-8", "latin1"), NA, rep("\u57fa", 148))
frame$sets <- rep(list(c("a", "b")), 150)
frame$counts <- counts(data)[, 1:2]

write.csv(as.data.frame(deseq), "deseq2.csv")
write.csv(exact$table, "edger.csv")
saveRDS(deseq, "deseq2.rds")
saveRDS(exact, "edger.rds", compress = "xz")
saveRDS(frame, "frame.rds", compress = "bzip2", version = 2)
saveRDS(list(first = deseq, second = fit, seed = 1), "list.rds")
saveRDS(list(head(deseq), head(deseq)), "unnamed.rds")
turned <- head(deseq, 30)
turned$log2FoldChange <- -turned$log2FoldChange
saveRDS(turned, "turned.rds")
saveRDS(exactTest(genes[1:5, ]), "test.rds")
saveRDS(counts(data)[1:5, ], "matrix.rds")
saveRDS(function() file.create("ran"), "function.rds")
saveRDS(data.frame(row = 1:2e9), "sequence.rds")
