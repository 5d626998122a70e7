#include <stdlib.h>
#include <stdio.h>
#define KNOB(name, value) (__extension__({ static double k_; static int set_; if (!set_) { set_ = 1; const char *e_ = getenv("K_" #name); k_ = e_ ? atof(e_) : (value); } k_; }))
