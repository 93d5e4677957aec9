FROM results.reliability QUALIFY year = max(year) OVER ()
