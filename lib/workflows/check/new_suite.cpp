#include "workflows/check/new_suite.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/base/encoding.h"
#include "core/settings/config.h"
#include "core/settings/toml_file.h"
#include "ssao/error.h"
#include "workflows/check/scene_patterns.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

/// Returns a path as the suite in `folder` must spell it. It is always relative, so that the suite works in
/// any checkout.
fs::path pathInSuite(const fs::path& path, const fs::path& folder) {
  return pathFromFolder(path.is_absolute() ? path.lexically_proximate(fs::current_path()) : path,
                        folder / ".");
}

/// Returns the patterns for the models. The shell has usually expanded a pattern such as assets/*.glb, so
/// files that are all of their kind in a folder become a pattern again, which will also cover new ones.
std::vector<fs::path> choosePatterns(const std::vector<fs::path>& models) {
  std::vector<fs::path> patterns;
  std::map<fs::path, std::set<fs::path>> filesByPattern;
  for (const fs::path& model : models) {
    const std::vector<fs::path> found = expandScenePattern({}, model);
    if (std::error_code ignored; found.empty() || !fs::exists(found[0], ignored))
      throw FileError(
          fmt::format("there is no model '{}', and none in a folder of that name", model.string()));
    if (fs::is_regular_file(model)) {
      filesByPattern[found[0].parent_path() / ("*" + model.extension().string())].insert(found[0]);
    } else {
      patterns.push_back(model);
    }
  }
  for (const auto& [pattern, files] : filesByPattern) {
    if (models.size() > 1 && std::ranges::equal(expandScenePattern({}, pattern), files)) {
      patterns.push_back(pattern);
    } else {
      patterns.insert(patterns.end(), files.begin(), files.end());
    }
  }
  return patterns;
}

/// Returns "goldens", unless that folder is in use already.
std::string chooseGoldenFolder(const fs::path& file) {
  const fs::path usual = file.parent_path() / "goldens";
  std::error_code ignored;
  return fs::exists(usual, ignored) && !fs::is_empty(usual, ignored) ? file.stem().string() + "-goldens"
                                                                     : "goldens";
}

std::string formatRules(const Assignments& rules, const fs::path& folder) {
  std::map<std::string, std::string> values;
  std::vector<std::string> rectangles;
  for (const auto& [name, value] : rules) {
    if (name == "ignore") rectangles.push_back(quoteToml(value));
    values[name] = name == "ignore"                      ? "[" + join(rectangles, ", ") + "]"
                   : name == "mask"                      ? quoteToml(pathInSuite(value, folder).string())
                   : value == "true" || value == "false" ? value
                   : parseNumber(value)                  ? formatNumber(*parseNumber(value))
                                                         : quoteToml(value);
  }
  std::string text;
  for (const auto& [name, value] : values) text += fmt::format("{} = {}\n", name, value);
  return text;
}

}  // namespace

std::string formatNewSuite(const fs::path& file, const std::vector<fs::path>& models,
                           const Assignments& settings, const Assignments& rules) {
  const fs::path folder = file.parent_path();
  std::string scenes;
  for (const fs::path& pattern : choosePatterns(models)) {
    const std::string path = pathInSuite(pattern, folder);
    if (!isUtf8(path))
      throw FileError(
          fmt::format("a suite cannot name '{}', which is not UTF-8; give its folder instead", path));
    scenes += fmt::format("  {},\n", quoteToml(path));
  }
  const Assignments allSettings = Assignments{{"pass", "ao,lit"}, {"size", "320x320"}} + settings;
  const Assignments allRules = Assignments{{"fail-on-scene-change", "true"}, {"max-levels", "200"}} + rules;
  return fmt::format(
      R"(# A suite of golden images for `ssao-render check`. Paths start from the folder of this file.
version = {}
goldens = {}

[defaults]
# Any flag of a render is a key here, such as preset = "studio" or up = "z".
{}
# Two pictures match if few of their pixels differ. With fail-on-scene-change, a model must also keep its size,
# position, winding, triangles and materials. With max-levels, one pixel that is off by more than that fails.
{}
[[case]]
# Each entry is a model, a folder of models, or a pattern such as "assets/**/*.glb". A new model that one of them
# covers fails until it has goldens. To leave some out, list them in the same way under `skip`.
scenes = [
{}]
# Each model is rendered from this many directions, spread over a sphere around it.
views = 6
)",
      kTomlFormatVersion, quoteToml(chooseGoldenFolder(file)), formatTomlSettings(allSettings, folder),
      formatRules(allRules, folder), scenes);
}

std::string formatCiJob(const fs::path& suite) {
  return fmt::format(R"(on: [push, pull_request]
jobs:
  goldens:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y ca-certificates git git-lfs
      - uses: actions/checkout@v4
        with: {{ lfs: true }}
      # This expects the Debian package that ssao-render's `./dev package` builds in your folder tools/.
      - run: apt-get install -y ./tools/ssao-render_*.deb
      - run: |
          ssao-render check {} --report report --actual report/actual --markdown "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: failure()
        with: {{ name: ssao-report, path: report }}
)",
                     shellQuote(replaceAll(printable(pathInSuite(suite, {}).string()), "\n", " ")));
}

}  // namespace ssao
