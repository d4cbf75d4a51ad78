# Prints the median seconds of glmnet's 100-step lasso path on a file, of reading it with fread on two threads, and of
# cv.glmnet with its defaults. Each is 0 if it does not apply.
# Arguments: the file, the ratio of the last lambda to the first, the runs, the loss, the number of responses if there are
# several, and whether to cross-validate.
args <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(glmnet))

seconds <- function(work) {
  work() # the first call also loads code
  median(replicate(as.integer(args[3]), {
    gc()
    began <- Sys.time()
    work()
    as.numeric(Sys.time() - began, units = "secs")
  }))
}

reading <- 0
several <- as.integer(args[5])
if (grepl("[.]csv$", args[1])) {
  if (requireNamespace("data.table", quietly = TRUE)) {
    read <- function() data.table::fread(args[1], nThread = 2, data.table = FALSE, showProgress = FALSE)
    reading <- seconds(read)
  } else {
    read <- function() read.csv(args[1])
  }
  table <- read()
  y <- if (is.character(table[[1]])) as.numeric(factor(table[[1]])) - 1 else table[[1]]
  if (args[4] == "cox") y <- cbind(time = y, status = table[[2]])
  if (several > 0) y <- as.matrix(table[seq_len(several)])
  x <- as.matrix(table[-seq_len(NCOL(y))])
} else if (grepl("[.]bed$", args[1])) {
  y <- read.table(sub("bed$", "fam", args[1]))[[6]]
  bits <- matrix(as.integer(rawToBits(readBin(args[1], "raw", file.size(args[1]))[-(1:3)])), nrow = 2)
  x <- matrix(c(2, NA, 1, 0)[1 + bits[1, ] + 2 * bits[2, ]], nrow = 4 * ceiling(length(y) / 4))[which(y != -9), ]
  x <- apply(x, 2, function(v) replace(v, is.na(v), mean(v, na.rm = TRUE)))
  y <- y[which(y != -9)]
} else {
  fields <- strsplit(trimws(readLines(args[1])), "[ :]+")
  y <- as.numeric(sapply(fields, `[`, 1))
  pairs <- matrix(as.numeric(unlist(lapply(fields, `[`, -1))), nrow = 2)
  x <- Matrix::sparseMatrix(i = rep(seq_along(y), (lengths(fields) - 1) / 2), j = pairs[1, ], x = pairs[2, ])
}
family <- switch(args[4], squared = if (several > 0) "mgaussian" else "gaussian", logistic = "binomial", args[4])
cv <- 0
if (args[6] == "true") {
  set.seed(1)
  times <- numeric(0)
  while (length(times) < as.integer(args[3]) && sum(times) < 20) times <- c(times, system.time(cv.glmnet(x, y, family = family))[["elapsed"]])
  cv <- median(times)
}
glmnet.control(fdev = 0, devmax = 1)
cat(seconds(function() glmnet(x, y, family = family, lambda.min.ratio = as.numeric(args[2]))), reading, cv, "\n")
