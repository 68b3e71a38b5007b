# RADIATE: 576 bins over 100 m, with a spoke in each column.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: radiate

    # The stamps are arrival times, and which instant of the sweep they follow is not confirmed.
    stamp_at: middle
