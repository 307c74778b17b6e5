void ml_fail(void);

void call_back(void) { ml_fail(); }
