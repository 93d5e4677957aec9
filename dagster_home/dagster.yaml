# Copied into each project's .state/dagster, where the UI and the command line share one run history.
telemetry:
  enabled: false
nux:
  enabled: false
# Runs take turns by the project's own lock. Under a limit here, killed runs would keep their places for ever.
concurrency:
  runs:
    max_concurrent_runs: -1
retention:
  schedule:
    purge_after_days: 90
# Capturing each step's output would start two more processes for every run, and the steps print nothing.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
