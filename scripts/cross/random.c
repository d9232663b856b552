/* bcryptprimitives.dll, as far as Rust's standard library needs it. */
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(void *bytes, SIZE_T len) {
    return RtlGenRandom(bytes, len);
}
