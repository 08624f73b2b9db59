/* Rust takes its random numbers from bcryptprimitives.dll, which Wine 8 lacks. The tests put this in its place. */
#include <windows.h>
/* After windows.h, which it needs. */
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, (ULONG)count); }
