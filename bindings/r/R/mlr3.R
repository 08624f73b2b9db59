# svmo as two learners of package mlr3.

register_mlr3_learners <- function(...) {
  mlr3::mlr_learners$add("classif.svmo", mlr3_learner(
    "classif.svmo", "LearnerClassifSvmo", c("c-svc", "nu-svc"), c("response", "prob"), c("twoclass", "multiclass")
  ))
  mlr3::mlr_learners$add("regr.svmo", mlr3_learner("regr.svmo", "LearnerRegrSvmo", c("epsilon-svr", "nu-svr"), "response"))
}

# The learner's R6 class. The first of `methods` is its default.
mlr3_learner <- function(id, class, methods, predict_types, properties = NULL) {
  # R6 gives these to each object.
  self <- private <- super <- NULL
  parent <- if (startsWith(id, "classif")) mlr3::LearnerClassif else mlr3::LearnerRegr
  R6::R6Class(class,
    inherit = parent,
    public = list(initialize = function() {
      super$initialize(
        id = id, param_set = mlr3_parameters(methods), predict_types = predict_types,
        feature_types = c("logical", "integer", "numeric", "character", "factor", "ordered"),
        properties = c(properties, "weights"), packages = "svmo", label = "Support Vector Machine (svmo)",
        man = "svmo::svmo_frameworks"
      )
    }),
    private = list(
      .train = function(task) {
        settings <- list(method = methods[1], probability = self$predict_type == "prob")
        arguments <- c(self$param_set$get_values(tags = "train"), settings)
        problem <- matrix_problem(mlr3_features(task), task$truth(), private$.get_weights(task), NULL, stats::na.fail)
        train(new_job(problem, arguments[!duplicated(names(arguments))]), quote(svmo()), fitted = FALSE)
      },
      .predict = function(task) {
        x <- mlr3_features(task)
        threads <- c(self$param_set$values$threads, 0)[1]
        if (self$predict_type == "prob") return(list(prob = level_probabilities(self$model, x, threads)))
        list(response = plain_predictions(self$model, x, threads))
      }
    )
  )
}

mlr3_features <- function(task) as.data.frame(task$data(cols = task$feature_names))

mlr3_parameters <- function(methods) {
  number <- function(...) paradox::p_dbl(..., tags = "train")
  whole <- function(...) paradox::p_int(..., tags = "train")
  parameters <- list(
    method = paradox::p_fct(methods, default = methods[1], tags = "train"),
    kernel = paradox::p_fct(names(kernel_parameters), default = "rbf", tags = "train"),
    cost = number(0, default = 1), nu = number(0, 1, default = 0.5), gamma = number(0), degree = whole(1, default = 3),
    coef0 = number(default = 0), tolerance = number(0), cache.mb = number(0), time.limit = number(0), seed = whole(0),
    scale = paradox::p_lgl(default = TRUE, tags = "train"),
    # mlr3 runs learners side by side, and gives each one thread unless set_threads() says otherwise.
    threads = paradox::p_int(1, init = 1L, tags = c("train", "predict", "threads"))
  )
  if ("c-svc" %in% methods) parameters$class.weights <- paradox::p_uty(tags = "train")
  if ("epsilon-svr" %in% methods) parameters$epsilon <- number(0, default = 0.1)
  do.call(paradox::ps, parameters)
}
