// ssao-manual, a tool that the build runs. It writes the generated documentation and the shell completions
// into the folder that its argument names.
#include <cstdio>
#include <exception>

#include "core/platform/write_file.h"
#include "manual.h"

int main(int argc, char** argv) {
  using namespace ssao;
  try {
    const std::filesystem::path folder = argc > 1 ? argv[1] : ".";
    writeFile(folder / "ssao-render.1", app::manPage());
    writeFile(folder / "settings.md", app::settingsMarkdown());
    writeFile(folder / "settings.json", app::settingsJson());
    writeFile(folder / "devices.md", app::devicesMarkdown());
    writeFile(folder / "ssao-render.bash", app::bashCompletion());
    writeFile(folder / "_ssao-render", app::zshCompletion());
    writeFile(folder / "ssao-render.fish", app::fishCompletion());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
