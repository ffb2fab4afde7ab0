"""Makes a workbook's changes in the registry's files."""

from rubber_pipelines.company import Company
from rubber_pipelines.run.lock import taking_turn
from rubber_pipelines.run.registry_change import change_registry, undo_unfinished_change
from rubber_pipelines.setup.review import Review, review_workbook
from schemas.problems import UserError, counted


def apply_workbook(company: Company, name: str, content: bytes, token: str | None) -> Review:
    """`token` is that of the review which the sender saw. The figures follow with the next run."""
    with taking_turn(company, lambda _: None):
        review = review_workbook(company, name, content)
        if review.problems:
            raise UserError(
                f"{name} has {counted(len(review.problems), 'problem')}. Nothing was changed.", review.problems
            )
        if review.written and token not in (None, review.token):
            raise UserError(
                "Someone changed the set-up while you were looking, so what you saw may no longer hold. Nothing "
                "was changed. Send the same workbook again: their changes will be kept."
            )
        try:
            undo_unfinished_change(company.folder)
            if review.written:
                change_registry(company.folder, review.written, review.removed, review.token[:6])
        except OSError as error:
            raise UserError(
                f"The folder registry/ cannot be written ({error.strerror}). Nothing was changed. "
                "Close any program that has "
                "one of its files open, or mend the folder's permissions."
            ) from None
    return review
