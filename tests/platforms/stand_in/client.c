/* It is linked and never run, and needs no C library. */
const char *svmo_version(void);

int main(void) { return *svmo_version(); }
