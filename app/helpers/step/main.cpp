// The helper process that reads STEP. The library starts it as: ssao-read-step PARENT_PID CHORD_ERROR mm|%
// THREADS

#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <OSD_Parallel.hxx>
#include <OSD_ThreadPool.hxx>
#include <Standard_OutOfMemory.hxx>
#include <Standard_Version.hxx>
#include <algorithm>
#include <cstdlib>

#include "core/platform/limits.h"
#include "core/platform/threads.h"
#include "helpers/serve.h"
#include "helpers/step/step.h"

namespace {

/// Returns the type of an exception, followed by its message.
std::string describe(const Standard_Failure& failure) {
#if OCC_VERSION_MAJOR >= 8
  return std::string(failure.ExceptionType()) + " " + failure.what();
#else
  return std::string(failure.DynamicType()->Name()) + " " + failure.GetMessageString();
#endif
}

}  // namespace

int main(int argc, char** argv) {
  using namespace ssao;
  helper::serve({argv, argv + argc}, /*argumentCount=*/3,
                [](const std::string& text, std::span<char* const> arguments) {
                  constexpr int kMaxThreads = 16;  // Their stacks count toward the memory limit.
                  Message::DefaultMessenger()->ChangePrinters().Clear();
                  OSD_Parallel::SetUseOcctThreads(true);
                  // By default a thread's stack is as large as ulimit -s allows, which on clusters is often
                  // gigabytes.
                  setDefaultThreadStackSize(std::size_t{8} << 20U);
                  // OpenCASCADE waits forever for a thread that the system refuses to start.
                  OSD_ThreadPool::DefaultPool(
                      1 + countStartableThreads(std::clamp(std::atoi(arguments[2]), 1, kMaxThreads) - 1));
                  protocol::Scene scene;
                  try {
                    // The document is static so that it is never freed, which would take a tenth of the total
                    // time.
                    static const auto kStep = helper::translateStep(text, scene);
                    helper::tessellate(
                        kStep, {.value = std::atof(arguments[0]), .isPercent = *arguments[1] == '%'}, scene);
                  } catch (const Standard_OutOfMemory&) {
                    std::_Exit(protocol::kOutOfMemory);
                  } catch (const Standard_Failure& failure) {
                    throw helper::InputError("OpenCASCADE cannot read it: " + describe(failure));
                  }
                  return scene;
                });
}
