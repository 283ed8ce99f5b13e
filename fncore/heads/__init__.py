"""Head models: the lead field, which says what each sensor picks up from each source."""
