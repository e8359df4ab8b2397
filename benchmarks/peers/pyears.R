# Prints the least seconds of three, the deaths and the years of exposure, by survival's pyears.
# Arguments: a file of records, and the study's last day.
suppressMessages(library(survival))
arguments <- commandArgs(trailingOnly = TRUE)
lives <- read.csv(arguments[1], colClasses = "character")
day <- function(text) as.numeric(as.Date(text, "%Y-%m-%d"))
entry <- day(lives$entry_date)
died <- lives$exit_reason == "death"
followed <- ifelse(died, day(lives$exit_date), day(arguments[2]) + 1) - entry
at_entry <- entry - day(lives$date_of_birth)
sex <- factor(lives$sex)
new_years <- day(paste0(2010:2025, "-01-01"))

count <- function() {
  age <- tcut(at_entry, 50:110 * 365.25)
  year <- tcut(entry, new_years)
  pyears(Surv(followed, died) ~ age + year + sex)
}
taken <- min(replicate(3, system.time(count())[["elapsed"]]))
cells <- count()
cat(format(c(taken, sum(cells$event), sum(cells$pyears)), digits = 12), "\n")
