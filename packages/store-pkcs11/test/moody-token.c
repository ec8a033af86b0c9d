/*
 * A PKCS#11 module that passes calls on to REAL_MODULE, with the habits of real tokens.
 * A habit is on while a file of its name is in the working folder, so processes share them.
 * Each wrong PIN adds a byte to the file "tries", and three lock the token.
 */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef unsigned long ulong_t;
typedef unsigned char byte;
typedef struct { ulong_t type; byte *value; ulong_t length; } attribute;
typedef struct { byte version[2]; void *at[68]; } function_list;

enum { GET_TOKEN_INFO = 6, CLOSE_ALL_SESSIONS = 14, GET_SESSION_INFO = 15, LOGIN = 18 };
enum { GET_ATTRIBUTE_VALUE = 24, SIGN_INIT = 42, SIGN = 43 };
enum { CANCELED = 0x50, PIN_INCORRECT = 0xa0, PIN_LOCKED = 0xa4 };
enum { PIN_PAD = 0x100, COUNT_LOW = 0x10000, FINAL_TRY = 0x20000, LOCKED = 0x40000 };
enum { CONTEXT_SPECIFIC = 2, EC_POINT = 0x181, MOST_TRIES = 3 };

static function_list *real, ours;
#define PASS(place, self) ((__typeof__(&self))real->at[place])

static int has(const char *habit) { return access(habit, F_OK) == 0; }
static int has_once(const char *habit) { return unlink(habit) == 0; }

static long tries(void) {
  struct stat file;
  return stat("tries", &file) == 0 ? file.st_size : 0;
}

static void count(const char *name) {
  FILE *file = fopen(name, "a");
  fputc('x', file);
  fclose(file);
}

static ulong_t get_token_info(ulong_t slot, byte *info) {
  ulong_t status = PASS(GET_TOKEN_INFO, get_token_info)(slot, info);
  ulong_t *flags = (ulong_t *)(info + 96);
  long spent = tries();
  *flags &= ~COUNT_LOW;
  if (spent > 0) *flags |= COUNT_LOW;
  if (spent == MOST_TRIES - 1) *flags |= FINAL_TRY;
  if (spent >= MOST_TRIES) *flags |= LOCKED;
  if (has("pad")) *flags |= PIN_PAD;
  return status;
}

static ulong_t login(ulong_t session, ulong_t user, const char *pin, ulong_t length) {
  if (has("slow-login")) usleep(400000);
  if (tries() >= MOST_TRIES) return PIN_LOCKED;
  if (user == CONTEXT_SPECIFIC) {
    count("key-logins");
    if (has_once("cancel")) return CANCELED;
    if (has("key-has-own-pin")) return PIN_INCORRECT;
  }
  if (!pin && has("pad")) {
    pin = PAD_PIN;
    length = strlen(pin);
  }
  ulong_t status = has("pin-changed") ? PIN_INCORRECT : PASS(LOGIN, login)(session, user, pin, length);
  if (status == PIN_INCORRECT) count("tries");
  if (status == 0) unlink("tries");
  return status;
}

static ulong_t get_attribute_value(ulong_t session, ulong_t object, attribute *wanted, ulong_t n) {
  ulong_t status = PASS(GET_ATTRIBUTE_VALUE, get_attribute_value)(session, object, wanted, n);
  if (status == 0 && wanted->type == EC_POINT && wanted->value && has("bare-point")) {
    wanted->length -= 2;
    memmove(wanted->value, wanted->value + 2, wanted->length);
  }
  return status;
}

static ulong_t sign_init(ulong_t session, void *mechanism, ulong_t key) {
  ulong_t info[4];
  if (has_once("lose") && ((ulong_t (*)(ulong_t, ulong_t *))real->at[GET_SESSION_INFO])(session, info) == 0)
    ((ulong_t (*)(ulong_t))real->at[CLOSE_ALL_SESSIONS])(info[0]);
  return PASS(SIGN_INIT, sign_init)(session, mechanism, key);
}

static __attribute__((noinline)) void use_deep_stack(void) {
  volatile byte deep[6 << 20];
  for (long i = sizeof deep - 1; i >= 0; i -= 1024) deep[i] = 1;
}

static ulong_t sign(ulong_t session, byte *data, ulong_t length, byte *signature, ulong_t *size) {
  if (has("deep-stack")) use_deep_stack();
  if (has("slow-sign")) count("signing");
  /* Until the test lets go, or for 20 seconds. */
  for (int i = 0; i < 2000 && has("slow-sign"); i++) usleep(10000);
  return PASS(SIGN, sign)(session, data, length, signature, size);
}

static void start(void) {
  ((ulong_t (*)(function_list **))dlsym(dlopen(REAL_MODULE, RTLD_NOW), "C_GetFunctionList"))(&real);
  ours = *real;
  ours.at[GET_TOKEN_INFO] = get_token_info;
  ours.at[LOGIN] = login;
  ours.at[GET_ATTRIBUTE_VALUE] = get_attribute_value;
  ours.at[SIGN_INIT] = sign_init;
  ours.at[SIGN] = sign;
}

ulong_t C_GetFunctionList(function_list **list) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start);
  *list = &ours;
  return 0;
}
