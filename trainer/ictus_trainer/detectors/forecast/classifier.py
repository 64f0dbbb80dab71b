"""The patient's SVM: preictal blocks against interictal ones."""

from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.detectors.forecast.components import scaler_of
from ictus_trainer.schema import Bools, Floats, rounded
from ictus_trainer.settings import Settings

LEAST_SIGMA = 1e-3


def fit_svm(points: Floats, is_preictal: Bools, settings: Settings) -> FloatSvm:
    """Both classes weigh the same in all, so 0 is a fair threshold however rare seizures are."""
    from sklearn.svm import SVC

    scaler, gamma = scaler_of(points, LEAST_SIGMA), settings.gamma / points.shape[1]
    svm = SVC(
        C=settings.penalty, kernel=settings.kernel or "rbf", gamma=gamma, class_weight="balanced"
    )
    svm.fit(scaler.apply(points), is_preictal)
    intercept = float(rounded(svm.intercept_)[0])
    if settings.kernel == "linear":
        return FloatSvm(scaler=scaler, intercept=intercept, coefficients=rounded(svm.coef_[0]))
    return FloatSvm(
        scaler=scaler,
        intercept=intercept,
        coefficients=rounded(svm.dual_coef_[0]),
        gamma=gamma,
        vectors=rounded(points[svm.support_]),
    )
