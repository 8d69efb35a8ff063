# myobench keeps this file in step with params.yaml. Delete this line to take over.
# DVC notices that something changed; Snakemake, which owns the graph, decides what runs again.
# No output enters DVC's cache: results stay in git, and public data are never pushed.
stages:
  results:
    foreach: {biopatrec: data/raw/biopatrec, lower_limb: data/raw/lower_limb, myo: data/raw/myo, sapsanis: data/raw/sapsanis, simulated: data/raw/simulated}
    do:
      cmd: env PYTHONPATH="src:$PYTHONPATH" myobench run ${key}
      deps: [Snakefile, requirements/lock.txt, rules, scripts, src/myobench]
      params:
        - params.yaml:
      metrics:
        - results/${key}/metrics.json: {cache: false, persist: true}
      plots:
        - results/${key}/plot.csv:
            {cache: false, persist: true, template: bar_horizontal, x: percent, y: metric}
      outs:
        - data/raw/${key}: {cache: false, persist: true}
        - results/${key}/audit.json: {cache: false, persist: true}
        - results/${key}/answer.json: {cache: false, persist: true}
        - results/${key}/provenance.json: {cache: false, persist: true}
        - results/${key}/tables: {cache: false, persist: true}
        # Not in git, so that a fresh clone computes its results instead of trusting them.
        - data/interim/${key}/published_default.json: {cache: false, persist: true}
  wear:
    cmd: env PYTHONPATH="src:$PYTHONPATH" myobench run wear_results
    deps: [Snakefile, requirements/lock.txt, rules, scripts, src/myobench]
    params:
      - params.yaml:
    metrics:
      - results/ciil_shift/metrics_wear.json: {cache: false, persist: true}
      - results/kanoga_days/metrics_wear.json: {cache: false, persist: true}
      - results/kanoga_users/metrics_wear.json: {cache: false, persist: true}
      - results/ciil_minimal/metrics_wear.json: {cache: false, persist: true}
      - results/ninapro_db1/metrics_wear.json: {cache: false, persist: true}
      - results/biopatrec_pauses/metrics_wear.json: {cache: false, persist: true}
    outs:
      - results/ciil_shift/tables: {cache: false, persist: true}
      - results/kanoga_days/tables: {cache: false, persist: true}
      - results/kanoga_users/tables: {cache: false, persist: true}
      - results/ciil_minimal/tables: {cache: false, persist: true}
      - results/ninapro_db1/tables: {cache: false, persist: true}
      - results/biopatrec_pauses/tables: {cache: false, persist: true}
      - data/interim/ciil_shift/published_wear.json: {cache: false, persist: true}
      - data/interim/kanoga_days/published_wear.json: {cache: false, persist: true}
      - data/interim/kanoga_users/published_wear.json: {cache: false, persist: true}
      - data/interim/ciil_minimal/published_wear.json: {cache: false, persist: true}
      - data/interim/ninapro_db1/published_wear.json: {cache: false, persist: true}
      - data/interim/biopatrec_pauses/published_wear.json: {cache: false, persist: true}
  use:
    cmd: env PYTHONPATH="src:$PYTHONPATH" myobench run use_results
    deps: [Snakefile, requirements/lock.txt, rules, scripts, src/myobench]
    params:
      - params.yaml:
    metrics:
      - results/biopatrec_pauses/metrics_use.json: {cache: false, persist: true}
      - results/daily/metrics_use.json: {cache: false, persist: true}
      - results/hugadb/metrics_use.json: {cache: false, persist: true}
    outs:
      - results/daily/tables: {cache: false, persist: true}
      - results/hugadb/tables: {cache: false, persist: true}
      - data/interim/biopatrec_pauses/published_use.json: {cache: false, persist: true}
      - data/interim/daily/published_use.json: {cache: false, persist: true}
      - data/interim/hugadb/published_use.json: {cache: false, persist: true}
  regression:
    cmd: env PYTHONPATH="src:$PYTHONPATH" myobench run regression_results
    deps: [Snakefile, requirements/lock.txt, rules, scripts, src/myobench]
    params:
      - params.yaml:
    metrics:
      - results/knee_angle/metrics_regression.json: {cache: false, persist: true}
      - results/grip_force/metrics_regression.json: {cache: false, persist: true}
      - results/glove/metrics_regression.json: {cache: false, persist: true}
    outs:
      - results/knee_angle/tables: {cache: false, persist: true}
      - results/grip_force/tables: {cache: false, persist: true}
      - results/glove/tables: {cache: false, persist: true}
      - data/interim/knee_angle/published_regression.json: {cache: false, persist: true}
      - data/interim/grip_force/published_regression.json: {cache: false, persist: true}
      - data/interim/glove/published_regression.json: {cache: false, persist: true}
  report:
    cmd: env PYTHONPATH="src:$PYTHONPATH" myobench run report
    deps: [results, Snakefile, requirements/lock.txt, rules, scripts, src/myobench]
    params:
      - params.yaml:
    outs:
      - data/interim/_report/summary_default.json: {cache: false, persist: true}
