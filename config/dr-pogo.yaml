# Dr-PoGO's Boreas player and DRO odometry: 32FC1 images on /boreas/radar_image, odometry on /dro_odometry.
# The resolution comes from /boreas/radar_info.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    # The player keeps Boreas's stamps, and takes the row header off.
    stamp_at: middle
    spokes_in: rows
    row_header: absent

    # Boreas's calibration.
    range_offset: -0.31
    doppler_beta: 0.049

    # Going by its source, DRO's frame is Boreas's radar frame, with y right and z down.
    z_down: true
