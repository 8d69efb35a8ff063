"""Which recipe is most accurate on each protocol?"""

from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.recipe_comparison import Contest, contest_design, contest_table
from myobench.experiments.common.settings import ANY_TARGET, Recipes
from myobench.experiments.common.table import Results, Table, Titled


class Settings(Contest):
    targets = ANY_TARGET

    recipes: Recipes = ["thesis_scaled", "hudgins_lda", "recommended"]


def design(study: Study) -> Design:
    return contest_design(study, study.params.experiments.leaderboard)


def table(results: Results) -> Table:
    return contest_table(results, "leaderboard")


TABLES = {"leaderboard": Titled("Leaderboard", table)}
