# Rscript session.R PACKAGE FOLDER: for each threshold on stdin, solves and prints the seconds.
# Inputs and outputs are files of raw doubles in FOLDER.

package <- commandArgs(TRUE)[1]
setwd(commandArgs(TRUE)[2])
input <- function(name) readBin(name, "double", file.size(name) / 8)
say <- function(text) {
    cat(text, "\n")
    flush(stdout())
}

# Each loads its data, and gives the solve and what to write of its fit.
peers <- list(
    glmnet = function() {
        b <- input("b")
        A <- matrix(input("A"), length(b))
        lambda <- input("penalties") / length(b)
        glmnet.control(fdev = 0, devmax = 1)
        list(
            solve = function(thresh) {
                glmnet(A, b, lambda = lambda, standardize = FALSE, intercept = FALSE,
                       thresh = thresh, maxit = 1e7)
            },
            outputs = function(fit) list(x_path = as.matrix(fit$beta))
        )
    },
    softImpute = function() {
        M <- Matrix::sparseMatrix(input("rows"), input("cols"), x = input("values"), dims = input("shape"))
        M <- as(M, "Incomplete")
        rank <- input("rank")
        penalty <- input("penalty")
        list(
            solve = function(thresh) {
                set.seed(0)
                softImpute(M, rank, penalty, type = "als", thresh = thresh, maxit = 1e5)
            },
            outputs = function(fit) list(U = fit$u, sigma = fit$d, V = fit$v)
        )
    }
)

if (!suppressMessages(require(package, character.only = TRUE, quietly = TRUE))) {
    say("absent")
    quit()
}
peer <- peers[[package]]()
say("ready")
requests <- file("stdin", "r")
while (length(thresh <- as.numeric(readLines(requests, 1)))) {
    start <- Sys.time()
    fit <- peer$solve(thresh)
    seconds <- as.numeric(Sys.time() - start, units = "secs")
    outputs <- peer$outputs(fit)
    for (name in names(outputs)) writeBin(as.vector(outputs[[name]]), name)
    say(seconds)
}
