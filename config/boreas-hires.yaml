# Boreas after 20 September 2021, and Boreas Road Trip: 6848 bins of 0.04381 m.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: boreas-hires

    # A scan is named for spoke 199 of 400.
    # The preset has this, and the times in a row header overrule it. Set here, it would overrule them.
    # stamp_at: middle

    # The preset has these. A Road Trip drive gives its own in calib/misc_calibrations.yaml.
    # range_offset: -0.31
    # doppler_beta: 0.049

    # The dataset's radar frame has y right and z down. Set this if the odometry is in that frame.
    # z_down: true
