// The entry point of our DLLs, which keeps them loaded and whole until the process is gone.
#include <windows.h>

extern "C" BOOL WINAPI DllMainCRTStartup(HINSTANCE module, DWORD reason, void* reserved);

extern "C" BOOL WINAPI skewfieldDllEntry(HINSTANCE module, DWORD reason, void* reserved) {
  // Windows has killed the other threads by now, and a static destructor would wait for ever on a lock that one held.
  if (reason == DLL_PROCESS_DETACH) return TRUE;
  if (DllMainCRTStartup(module, reason, reserved) == FALSE) return FALSE;
  if (reason != DLL_PROCESS_ATTACH) return TRUE;
  // TBB's threads may outlive a host's FreeLibrary.
  HMODULE pinned = nullptr;
  return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                            reinterpret_cast<LPCWSTR>(module), &pinned);
}
