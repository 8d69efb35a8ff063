# myobench keeps this file in step with params.yaml. Delete this line to take over.
# DVC notices that something changed; Snakemake, which owns the graph, decides what runs again.
# No output enters DVC's cache: results stay in git, and public data are never pushed.
stages:
  results:
    foreach: ${datasets}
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
        - results/${key}/provenance.json: {cache: false, persist: true}
        - results/${key}/tables: {cache: false, persist: true}
        # Not in git, so that a fresh clone computes its results instead of trusting them.
        - data/interim/${key}/published_default.json: {cache: false, persist: true}
  report:
    cmd: env PYTHONPATH="src:$PYTHONPATH" myobench run report
    deps: [results, Snakefile, requirements/lock.txt, rules, scripts, src/myobench]
    params:
      - params.yaml:
    outs:
      - data/interim/_report/summary_default.json: {cache: false, persist: true}
