/* A stand-in for bcryptprimitives.dll, which Wine 8 lacks. Rust's libraries, and so
 * python-calamine, draw their random bytes from it. It is for trying wheels, and is in none. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size)
{
    return RtlGenRandom(data, (ULONG)size);
}
