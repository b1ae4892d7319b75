# print, summary, coef and plot. They show the program's figures.

say <- function(...) cat(..., "\n", sep = "")

print.thetacut_result <- function(x, ...) {
  tables <- Filter(is.data.frame, unclass(x))
  say("Tables: ", paste0("$", names(tables), " (", vapply(tables, nrow, 0L), " rows)", collapse = ", "))
  invisible(x)
}

print.thetacut_network <- function(x, ...) {
  r <- x$result
  say("A network of ", r$edges, " edges among ", r$p, " genes, from ", r$n, " samples.")
  if (isTRUE(r$decorrelated)) say("The samples were decorrelated, and are worth ", r$effective_samples, " independent ones.")
  if (is.null(r$proven_share)) {
    say("It has no proof.")
  } else if (r$status == "optimal") {
    say("It is proven optimal.")
  } else {
    # Rounded down, so that no more is claimed than was proven.
    say(sprintf("It is proven to have at least %.1f%% of the best possible gain.", floor(1000 * r$proven_share) / 10))
  }
  if (!is.null(r$certificate_scope)) say("The proof is for ", r$certificate_scope, ".")
  NextMethod()
}

print.thetacut_model <- function(x, ...) {
  say("A classifier of ", paste(sort(unique(x$predictions$class)), collapse = ", "), ".")
  NextMethod()
}

print.thetacut_evaluation <- function(x, ...) {
  say("Means over ", x$result$splits, " splits, with ", x$result$positive, " as the positive class:")
  estimators <- x$result$estimators
  shown <- c("specificity", "sensitivity", "mcc", "auc", "log_loss", "edges")
  shown <- shown[paste0(shown, ".mean") %in% names(estimators)]
  print(data.frame(stats::setNames(estimators[paste0(shown, ".mean")], shown), row.names = estimators$name), digits = 3)
  NextMethod()
}

print.thetacut_prediction <- function(x, ...) {
  say("Classified ", x$result$samples, " samples: ", paste(x$result$predicted, x$result$classes, collapse = ", "), ".")
  if (isTRUE(x$result$drifted)) say("They have drifted from the training data.")
  NextMethod()
}

# The single values of a list, as one row.
one_row <- function(fields) list2DF(lapply(Filter(function(field) !is.list(field) && length(field) <= 1, fields), `%or%`, NA))

summary.thetacut_network <- function(object, ...) {
  r <- object$result
  one_row(c(
    r[c("estimator", "p", "n", "k", "edges")], list(regularizer = r$regularizer$kind, value = r$regularizer$value),
    r[c("objective", "lower_bound", "proven_share", "status")]
  ))
}

summary.thetacut_evaluation <- function(object, ...) {
  estimators <- object$result$estimators
  metrics <- sub("[.]mean$", "", grep("[.]mean$", names(estimators), value = TRUE))
  rows <- lapply(metrics, function(metric) {
    parts <- c("mean", "se", "low", "high")
    data.frame(estimator = estimators$name, metric = metric, stats::setNames(estimators[paste0(metric, ".", parts)], parts))
  })
  do.call(rbind, rows)
}

summary.thetacut_prediction <- function(object, ...) one_row(object$result)

coef.thetacut_model <- function(object, ...) {
  scores <- as.matrix(object$coefficients[-1])
  dimnames(scores) <- list(object$coefficients$name, sub("^score_", "", colnames(scores)))
  if (ncol(scores) > 2) {
    return(scores)
  }
  # The model counts its classes from 0.
  positive <- 1 + jsonlite::parse_json(rawToChar(attr(object, "files")[["model.json"]]))$positive
  scores[, positive] - scores[, -positive]
}

# Arguments of the caller's take the place of ours.
draw <- function(plotter, ours, theirs) do.call(plotter, c(ours[!names(ours) %in% names(theirs)], theirs))

plot.thetacut_network <- function(x, ...) {
  # More names than this cover each other.
  most_names <- 60
  graph <- as_igraph(x)
  if (nrow(x$edges) > 0) {
    graph <- igraph::delete_vertices(graph, which(x$nodes$degree == 0))
  }
  is_named <- rank(-igraph::degree(graph), ties.method = "first") <= most_names
  strength <- x$edges$partial_correlation
  draw(plot, list(
    x = graph, vertex.size = min(8, 60 / sqrt(length(is_named))), vertex.color = "grey80", vertex.frame.color = "grey40",
    vertex.label = ifelse(is_named, igraph::V(graph)$name, NA), vertex.label.cex = 0.7, vertex.label.color = "black",
    vertex.label.family = "sans", edge.color = ifelse(strength > 0, "#c0392b", "#2166ac"), edge.width = 0.5 + 5 * abs(strength)
  ), list(...))
  invisible(x)
}

plot.thetacut_evaluation <- function(x, ...) {
  by_estimator <- split(x$splits$mcc, factor(x$splits$estimator, unique(x$splits$estimator)))
  draw(graphics::boxplot, list(x = by_estimator, ylab = "MCC on the held-out samples of a split"), list(...))
  invisible(x)
}

plot.thetacut_prediction <- function(x, ...) {
  p <- x$predictions
  draw(plot, list(
    x = p[[paste0("probability_", x$result$positive)]], y = p$distance, pch = ifelse(p$outlier, 4, 1), xlim = c(0, 1),
    xlab = paste("Probability of", x$result$positive), ylab = "Distance from the training data"
  ), list(...))
  graphics::abline(v = x$result$threshold, lty = 2, xpd = FALSE)
  invisible(x)
}
