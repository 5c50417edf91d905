// A host that exits while the threads that called the library are ending: leaves_early DLL MODEL [unload]
#include <windows.h>

#include <atomic>
#include <cstdio>
#include <thread>

#include "skewfield.h"

namespace {
// Enough that one is likely to be caught in its thread-local destructors.
constexpr int kThreads = 64;
std::atomic<int> opened{0};
std::atomic<int> ending{0};
}  // namespace

int main(int count, char** words) {
  const HMODULE library = LoadLibraryA(words[1]);
  const auto open = reinterpret_cast<decltype(&skf_open)>(GetProcAddress(library, "skf_open"));
  const auto lastError = reinterpret_cast<decltype(&skf_last_error)>(GetProcAddress(library, "skf_last_error"));
  const HANDLE go = CreateEventA(nullptr, TRUE, FALSE, nullptr);
  for (int i = 0; i < kThreads; ++i) {
    std::thread([=] {
      skf_model* model = nullptr;
      if (open(words[2], nullptr, nullptr, &model) != 0) {
        std::fputs(lastError(), stderr);
        std::fflush(stderr);
        ExitProcess(2);
      }
      ++opened;
      WaitForSingleObject(go, INFINITE);
      ++ending;
    }).detach();
  }
  while (opened < kThreads) Sleep(1);
  if (count > 3) FreeLibrary(library);
  SetEvent(go);
  while (ending < kThreads / 2) std::this_thread::yield();
}
