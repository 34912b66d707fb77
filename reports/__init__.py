"""Files out and in. This app exports the workbook (`workbook`) and merges an edited one back (`merge`)."""
