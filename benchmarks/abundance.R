# The job of `mrcli abundance` on a synthetic season from benchmarks/speed.py, as a biometrician's script would do it.
# It checks no cell and keeps no ledger. Run: Rscript benchmarks/abundance.R FOLDER
folder <- commandArgs(trailingOnly = TRUE)[1]
read <- function(name) {
  files <- list.files(folder, paste0("^", name), full.names = TRUE)
  rows <- do.call(rbind, lapply(files, read.csv))
  rows$Date <- as.Date(rows$Date)
  rows
}
tagging <- read("tagging")
recoveries <- read("recoveries")
samples <- read("asl")
weir <- read("weir")

marked <- tagging[!duplicated(tagging$Tag), ]
seen <- marked$Tag %in% recoveries$Tag
M <- nrow(marked)
C <- sum(weir$Count)
R <- sum(seen)
chapman <- function(r) (M + 1) * (C + 1) / (r + 1) - 1

# Selectivity by length and sex, and mixing by area.
p <- suppressWarnings(c(
  ks.test(marked$Length, marked$Length[seen])$p.value,
  ks.test(samples$Length, marked$Length[seen])$p.value,
  ks.test(marked$Length, samples$Length)$p.value,
  chisq.test(table(marked$Sex, seen), correct = FALSE)$p.value,
  chisq.test(rbind(table(samples$Sex), table(marked$Sex[seen])), correct = FALSE)$p.value,
  chisq.test(table(marked$Area, seen), correct = FALSE)$p.value
))
limits <- quantile(chapman(rbinom(100000, M, R / M)), c(0.025, 0.975))
cat(M, C, R, round(chapman(R)), round(limits), round(p, 3), "\n")
