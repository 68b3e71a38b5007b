# FoMo: 6848 bins of 0.0438 m. Its bags have RadarBScanMsg on /navtech/b_scan_msg or /radar/b_scan_msg.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: fomo

    # The published scans are stamped at their first spoke, and the raw recordings at spoke 199.
    # The spokes' times tell which. Set here, it would overrule them.
    # stamp_at: start
