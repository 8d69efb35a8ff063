# One body runs every experiment. The thesis's steps inherit it, so that each has a name.

THESIS_STEPS = "channels|selection|pca|kernels|splits|classifiers|validation"


# Any other experiment: the leaderboard, the recommendation, the other papers.
rule evaluate:
    input:
        order=plan.order("evaluate.{experiment}.{part}.{shard}"),
        data=plan.inputs("evaluate.{experiment}.{part}.{shard}"),
    output:
        "results/{dataset}/predictions/{experiment}/{part}.{shard}.nc",
    log:
        "logs/{dataset}/evaluate.{experiment}.{part}.{shard}.log",
    wildcard_constraints:
        experiment=rf"(?!(?:{THESIS_STEPS})/)\w+",
    conda:
        ENVIRONMENT
    message:
        "{wildcards.dataset}: {wildcards.experiment} {wildcards.part} (shard {wildcards.shard})"
    shell:
        script("evaluate")


# Tables 7-1 to 7-5: every set of muscles, at each window.
use rule evaluate as channel_sweep with:
    wildcard_constraints:
        experiment="channels",


# Tables 7-6 to 7-9: ReliefF, SBMLR, and leaving a feature out.
use rule evaluate as feature_selection with:
    wildcard_constraints:
        experiment="selection",


# Section 6.6: the share of the variance that PCA keeps.
use rule evaluate as pca_sweep with:
    wildcard_constraints:
        experiment="pca",


# Table 7-10: linear, polynomial, RBF and sigmoid.
use rule evaluate as kernel_sweep with:
    wildcard_constraints:
        experiment="kernels",


# Tables 7-12 to 7-30: ten random halves of each subject's repetitions.
use rule evaluate as random_splits with:
    wildcard_constraints:
        experiment="splits",


# The hypothesis: the SVM against a neural network and LDA.
use rule evaluate as compare_classifiers with:
    wildcard_constraints:
        experiment="classifiers",


# Table 7-11: the chain on Sapsanis's grasps.
use rule evaluate as thesis_validation with:
    wildcard_constraints:
        experiment="validation",


share_resources(
    rules.evaluate,
    rules.channel_sweep,
    rules.feature_selection,
    rules.pca_sweep,
    rules.kernel_sweep,
    rules.random_splits,
    rules.compare_classifiers,
    rules.thesis_validation,
)
