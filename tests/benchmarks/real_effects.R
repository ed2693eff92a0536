# Test the treatment of a real experiment with and without its known covariate, and with sva.
# Arguments: the counts; a sheet with the columns sample, covariate and treated (0 or 1); a folder.
suppressPackageStartupMessages(library(edgeR))
arguments <- commandArgs(trailingOnly = TRUE)
counts <- as.matrix(read.delim(arguments[1], row.names = 1))
sheet <- read.delim(arguments[2], row.names = 1)
sheet$covariate <- factor(make.names(sheet$covariate))
genes <- DGEList(counts, group = sheet$treated)
genes <- calcNormFactors(genes[filterByExpr(genes), , keep.lib.sizes = FALSE])

save_table <- function(name, gene, effect, pvalue, padj) {
  file <- file.path(arguments[3], paste0(name, ".csv"))
  write.csv(data.frame(gene, effect, pvalue, padj), file, row.names = FALSE)
}

save_voom <- function(name, design) {
  results <- topTable(eBayes(lmFit(voom(genes, design))), "treated", Inf)
  with(results, save_table(name, rownames(results), logFC, P.Value, adj.P.Val))
}

formulas <- list(plain = ~treated, adjusted = ~ covariate + treated)
for (name in names(formulas)) {
  save_voom(paste0("voom_", name), model.matrix(formulas[[name]], sheet))
  data <- suppressMessages(DESeq2::DESeqDataSetFromMatrix(counts, sheet, formulas[[name]]))
  results <- as.data.frame(DESeq2::results(DESeq2::DESeq(data, quiet = TRUE), name = "treated"))
  with(results, save_table(paste0("DESeq2_", name), rownames(results), log2FoldChange, pvalue, padj))
}

set.seed(1)
design <- model.matrix(~treated, sheet)
invisible(capture.output(surrogates <- sva::sva(voom(genes, design)$E, design, design[, 1, drop = FALSE])))
save_voom("sva_plain", if (surrogates$n.sv > 0) cbind(design, surrogates$sv) else design)
