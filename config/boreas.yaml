# Boreas up to 20 September 2021: 3360 bins of 0.0596 m. Later drives need boreas-hires.yaml.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: boreas

    # A scan is named for spoke 199 of 400.
    # The preset has this, and the times in a row header overrule it. Set here, it would overrule them.
    # stamp_at: middle

    # The dataset's radar frame has y right and z down. Set this if the odometry is in that frame.
    # z_down: true
