# What a study gets for the keys that its params.yaml leaves out. A released value never changes.
# Each experiment's defaults are in its file, and so are each public set's.
seed: 2021
deadline_ms: 300 # window plus processing; longer windows are marked

# Causal chains, in Hz. A data set may replace one under its own `filters`.
filters:
  thesis:
    thesis_notch: {width: 0.8} # as printed: very wide, gain not normalised
    elliptic: {passband: [12, 498], stopband: [8, 499.9], ripple_db: 1.1, attenuation_db: 51}
  standard:
    bandpass: {hz: [20, 450], order: 4}
  martinez:
    lowpass: {hz: 490, order: 4, skip_above_nyquist: true}
    highpass: {hz: 20, order: 4}
  wideband: # stands for the analogue filters of the papers that use no digital one
    lowpass: {hz: 500, order: 4, skip_above_nyquist: true}
    highpass: {hz: 10, order: 4}

recipes:
  thesis: # Toledo-Pérez 2021, as printed
    filters: thesis
    features: [MAV, ZC, SSC, WL]
    scaling: none
    pca: 0.98
    classifier: {name: svm, kernel: linear, C: 1}
    max_train_rows: 6000 # an SVM's cost grows faster than the square of its rows
  thesis_listing: {based_on: thesis, pca_rule: listing} # its pseudo-code, to the letter
  thesis_no_pca: {based_on: thesis, pca: none}
  thesis_scaled: {based_on: thesis, scaling: standard}
  hudgins_lda: # Hudgins et al. 1993
    filters: standard
    features: [MAV, ZC, SSC, WL]
    classifier: lda
  recommended: # docs/recommended.md says how it was chosen
    filters: standard
    features: [LOGBAND, LOGCOV, MODULATION, LOGLEVEL, ASYM, REFLECT, ZC, SSC]
    classifier: radial
  recommended_envelope: # stands in for it where a data set says `signal: envelope`
    filters: standard
    features: [ENVELOPE]
    classifier: {name: radial, gamma: 4, max_rows: 8000}
  guarded: # rejects unfamiliar signal; docs/use.md has its figures
    based_on: recommended
    postprocess: {guard: {lose: 0.02}}
  guarded_envelope: {based_on: recommended_envelope, postprocess: {guard: {lose: 0.02}}}
  locomotion: # for gait and posture, where the last two seconds tell more than one window
    filters: standard
    features: [LOGLEVEL]
    sensors: {features: [MOTION, LOGLEVEL]}
    memory: {features: [LOGLEVEL, MEAN], spans_ms: [100, 250, 450, 750, 1150, 1650]}
    classifier: {name: radial, gamma: 6}
    postprocess: {filter: {weight: 1}}
  # Its parts, for the ablation table.
  only_discriminant: {based_on: recommended, classifier: {name: radial, radial_weight: 0}}
  only_network: {based_on: recommended, classifier: {name: radial, linear_weight: 0}}
  recommended_small:
    {based_on: recommended, classifier: {name: radial, n_centres: 64, n_components: 16}}
  without_covariance:
    {based_on: recommended, features: [LOGBAND, MODULATION, LOGLEVEL, ASYM, REFLECT, ZC, SSC]}
  without_asymmetry:
    {based_on: recommended, features: [LOGBAND, LOGCOV, MODULATION, LOGLEVEL, REFLECT, ZC, SSC]}
  only_bands: {based_on: recommended, features: [LOGBAND]}
  only_hudgins: {based_on: recommended, features: [MAV, ZC, SSC, WL]}
  # LibEMG's feature groups, with its LDA, for the table `peer`.
  libemg_tdar: {based_on: hudgins_lda, features: [TDAR]}
  libemg_tdpsd: {based_on: hudgins_lda, features: [TDPSD]}
  libemg_ls4: {based_on: hudgins_lda, features: [LS4]}
  libemg_mswt: {based_on: hudgins_lda, features: [MSWT]}
  libemg_mswt_tdar: {based_on: hudgins_lda, features: [MSWT, TDAR]}
  libemg_together: {based_on: hudgins_lda, features: [MSWT, TDAR, TDPSD, LS4, Hjorth]}
  # The two groups that do best together, with its other classifiers. The costly ones are capped.
  libemg_svm:
    based_on: libemg_mswt_tdar
    scaling: standard
    classifier: {name: svm, kernel: rbf, gamma: scale}
    max_train_rows: 12000
  libemg_mlp: {based_on: libemg_svm, classifier: {name: mlp, hidden_layer_sizes: [126]}}
  libemg_forest: {based_on: libemg_svm, classifier: random_forest, max_train_rows: 6000}
  libemg_knn: {based_on: libemg_svm, classifier: knn}
  libemg_qda: {based_on: libemg_svm, classifier: qda, max_train_rows: null}
  # For a continuous target; docs/regression.md says how they were chosen.
  hudgins_linear: {based_on: hudgins_lda, regressor: linear}
  recommended_regression:
    filters: standard
    features: [LOGBAND, MODULATION, LOGLEVEL, ASYM, REFLECT, MAV, ZC, SSC, WL]
    memory: {features: [LOGLEVEL, MAV], spans_ms: [100, 250, 550, 950]}
    regressor: kernel_forest
    max_train_rows: 15000
  # The related papers; docs/papers.md has the decisions taken where they are silent.
  martinez: # Martínez-Federico et al. 2017
    filters: martinez
    features: [RAW]
    transforms:
      - name: peak_scaled_features # so thresholds are shares of the training peak
        features:
          [MAV, {name: VAR, ddof: 1, centre: false}, RMS, {name: ZC, threshold: 0.003},
           {name: SSC, threshold: 9.0e-6}, WL, SD, ENERGY]
    scaling: standard
    classifier:
      {name: mlp, hidden_layer_sizes: [5], activation: tanh, solver: adam,
       learning_rate_init: 0.01, alpha: 0.1, max_iter: 2000}
    postprocess:
      automaton: {confirm: 3, recover: 10, transient_steps: 10}
  belalcazar_dwt: # Belalcázar and Rengifo 2007
    filters: wideband
    features: [RAW]
    transforms: [{name: dwt, wavelet: coif4, n_components: &components [1, 2, 4, 8, 16]}]
    scaling: standard
    classifier: {name: svm, kernel: rbf, C: 10}
    max_train_rows: 6000
  belalcazar_wp:
    based_on: belalcazar_dwt
    transforms: [{name: wavelet_packets, wavelet: coif4, cost: entropy, n_components: *components}]
  belalcazar_dwt_td: # the hybrids add time-domain features
    based_on: belalcazar_dwt
    transforms: [{name: dwt, wavelet: coif4, n_components: *components, hybrid: true}]
  belalcazar_wp_td:
    based_on: belalcazar_dwt
    transforms:
      [{name: wavelet_packets, wavelet: coif4, cost: entropy, n_components: *components, hybrid: true}]
  luna: # Luna Quiñones 2022; needs PyTorch
    filters: wideband
    features: [RAW]
    transforms: [denoise, {name: scale_channels, method: zscore}]
    classifier:
      {name: cnn, optimizer: adam, learning_rate: 1.0e-4, batch_size: 32, dropout: 0.15,
       epochs: null, steps: 2025} # as many as the paper's 25 epochs took
  luna_minmax: # the paper's own scaling
    based_on: luna
    transforms: [denoise, {name: scale_channels, method: minmax, per_channel: false}]
  luna_sgd:
    based_on: luna
    classifier:
      {name: cnn, optimizer: sgd, learning_rate: 1.0e-4, batch_size: 32, dropout: 0.15,
       epochs: null, steps: 2025}
  luna_no_denoising: {based_on: luna, transforms: [{name: scale_channels, method: zscore}]}
  quinayas: # Quinayás and Gaviria 2015
    filters: wideband
    features: [MAV, {name: VAR, ddof: 1, centre: false}, RMS]
    classifier: {name: spheres, hybrid: true, n_neighbors: 3}
    max_train_rows: 6000 # most training rows are stored, and searched for each decision
  quinayas_centroid: {based_on: quinayas, classifier: {name: spheres, hybrid: false}}

# `myobench init` without captures starts from this one. No study inherits it.
datasets:
  simulated:
    simulate: {subjects: 8, repetitions: 20, seconds: 5}
    rate: 1000
    mains: 60
    rest: RR
    windows: {lengths: [250, 500, 1000]}
