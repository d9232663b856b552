/* What the Windows programs share. Each prints its results as Rust's tests do, for scripts/check-windows. */
#include <windows.h>
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdio.h>
#include <string.h>

static int passed, failed, is_spoiled;

#define EXPECT(condition) ((condition) ? 0 : (is_spoiled = 1, printf("%s:%d: %s\n", __FILE__, __LINE__, #condition)))

#define RUN(test) (is_spoiled = 0, test(), printf("test %s ... %s\n", #test, is_spoiled ? "FAILED" : "ok"), \
                   ++*(is_spoiled ? &failed : &passed))

static int report(void) {
    printf("test result: %s. %d passed; %d failed;\n", failed ? "FAILED" : "ok", passed, failed);
    return failed != 0;
}

static int starts_with(const void *text, const char *start) {
    return text && !strncmp(text, start, strlen(start));
}
