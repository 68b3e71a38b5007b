# HeRCULES: 3424 bins over 150 m. The dataset's player publishes on /radar/polar.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: hercules

    # Not confirmed. The middle is wrong by half a sweep at most.
    stamp_at: middle
