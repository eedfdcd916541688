// The helper process that reads FBX and COLLADA. The library starts it as: ssao-read-assimp PARENT_PID
// fbx|collada

#include "helpers/assimp/collada/collada.h"
#include "helpers/assimp/fbx/fbx.h"
#include "helpers/serve.h"

int main(int argc, char** argv) {
  using namespace ssao::helper;
  serve({argv, argv + argc}, /*argumentCount=*/1,
        [](const std::string& bytes, std::span<char* const> arguments) {
          return arguments[0] == std::string_view("fbx") ? fbx::read(bytes) : collada::read(bytes);
        });
}
