# OORD, the Oxford Offroad Radar Dataset: a Navtech CTS350-X. Its encoder counts are unusable, so the preset ignores them.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: oord

    # Not confirmed. The middle is wrong by half a sweep at most.
    # The preset has this, and the times in a row header overrule it. Set here, it would overrule them.
    # stamp_at: middle

    # The preset has the figure of the dataset's SDK, which is not confirmed. Oxford's page gives this for the same model.
    # range_resolution: 0.0438
