#include "helpers/serve.h"

#include <cstdio>
#include <cstdlib>

#include "core/platform/parent_process.h"

namespace ssao::helper {

void serve(std::span<char* const> commandLine, std::size_t argumentCount, const Reader& read) {
  dieWithParent();
  // Check the parent's id, since the parent may have ended before dieWithParent() took effect.
  if (commandLine.size() != argumentCount + 2 || commandLine[1] != std::to_string(parentProcessId())) {
    std::fputs("This is a helper of ssao-render, which starts it when it is needed.\n", stderr);
    std::_Exit(2);
  }
  // Exit when memory runs out. The libraries would catch std::bad_alloc, and carry on with half a model.
  std::set_new_handler([] { std::_Exit(protocol::kOutOfMemory); });
  const std::string bytes = receiveFromParent();
  // Only the parent opens the files that a model names, because it enforces --asset-root.
  forbidOpeningFiles();
  protocol::Scene scene;
  try {
    scene = read(bytes, commandLine.subspan(2));
  } catch (const std::exception& error) {
    scene.error = error.what();
  }
  sendToParent(encode(scene));
  std::_Exit(0);
}

}  // namespace ssao::helper
