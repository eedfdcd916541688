// The helper process that reads FBX and COLLADA. The library starts it as: ssao-read-assimp PARENT_PID
// fbx|fbx=CLIP|collada

#include "helpers/assimp/collada/collada.h"
#include "helpers/assimp/fbx/fbx.h"
#include "helpers/serve.h"

int main(int argc, char** argv) {
  using namespace ssao::helper;
  serve({argv, argv + argc}, /*argumentCount=*/1,
        [](const std::string& bytes, std::span<char* const> arguments) {
          const std::string_view format = arguments[0];
          if (format.starts_with("fbx=")) return fbx::read(bytes, format.substr(4));
          return format == "fbx" ? fbx::read(bytes, std::nullopt) : collada::read(bytes);
        });
}
