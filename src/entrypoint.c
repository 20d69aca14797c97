// The one routine that R calls, and the one that Rust calls back.

#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <R_ext/Visibility.h>
#include <Rinternals.h>
#include <setjmp.h>

SEXP wrap__request(SEXP task, SEXP input);

// An interrupt or a time limit makes R jump, which must not cross Rust's frames.
// The jump is held until Rust has returned, and then continued.
typedef struct {
  SEXP continuation;
  int held;
  // An R function that is told each new share of the work done, or NULL.
  SEXP progress;
  double done;
} Jump;

static Jump *current = NULL;

static SEXP check(void *share) {
  const double done = *(double *)share;
  Jump *const jump = current;
  R_CheckUserInterrupt();
  if (done > jump->done && jump->progress != R_NilValue) {
    jump->done = done;
    SEXP value = PROTECT(Rf_ScalarReal(done));
    Rf_eval(PROTECT(Rf_lang2(jump->progress, value)), R_BaseEnv);
    UNPROTECT(2);
  }
  return R_NilValue;
}

static void hold(void *landing, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)landing, 1);
}

int predreg_interrupted(double done) {
  Jump *const jump = current;
  jmp_buf landing;
  if (jump->held) return 1;
  if (setjmp(landing)) {
    jump->held = 1;
  } else {
    R_UnwindProtect(check, &done, hold, &landing, jump->continuation);
  }
  // A handler may have made a request of its own.
  current = jump;
  return jump->held;
}

static SEXP request(SEXP task, SEXP input, SEXP progress) {
  Jump jump = {PROTECT(R_MakeUnwindCont()), 0, progress, 0};
  current = &jump;
  SEXP answer = wrap__request(task, input);
  if (jump.held) R_ContinueUnwind(jump.continuation);
  UNPROTECT(1);
  return answer;
}

static const R_CallMethodDef routines[] = {{"request", (DL_FUNC)&request, 3}, {NULL, NULL, 0}};

void attribute_visible R_init_predreg(DllInfo *dll) {
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
}
