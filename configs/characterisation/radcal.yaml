# For an FRM4SOC RADCAL file: its responsivity and non-linearity from its counts, and the file again.
lambert: 1
analysis:
  calibration: {method: lamp_calibration}
  linearity: {method: linearity}
  export: {method: export_frm4soc, from: calibration, recomputed: yes}
