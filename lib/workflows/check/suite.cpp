#include "workflows/check/suite.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/platform/glob_match.h"
#include "core/platform/read_file.h"
#include "core/settings/table.h"
#include "core/settings/toml_file.h"
#include "ssao/error.h"
#include "workflows/batch/file_names.h"
#include "workflows/compare/verdict.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

void readCaseEntry(const TomlFile& toml, const TomlValue& entry, SuiteCase& target) {
  if (entry.key == "scene") {
    target.scene = toml.path(entry);
  } else if (entry.key == "format") {
    target.format = toml.scalar(entry);
    if (target.format != "png" && target.format != "exr") toml.fail(entry, "format must be png or exr");
  } else if (isToleranceKey(entry.key)) {
    const std::string& value = toml.scalar(entry);
    try {
      setTolerance(target.tolerance, entry.key, value);
    } catch (const UsageError& error) {
      toml.fail(entry, std::string_view(error.what()).substr(2));  // Drops the "--" before the flag's name.
    }
  } else {
    std::vector<std::string> others = {"name", "scene", "format"};
    for (const ToleranceKey& key : kToleranceKeys) others.emplace_back(key.name);
    target.assignments.push_back(toml.setting(entry, others));
  }
}

SuiteCase readCase(const TomlFile& toml, const TomlValue& table, SuiteCase result) {
  for (const TomlValue& entry : toml.table(table)) {
    if (entry.key == "name") {
      result.name = toml.scalar(entry);
    } else {
      readCaseEntry(toml, entry, result);
    }
  }
  if (result.name.empty()) toml.fail(table, "a case needs a name");
  if (result.scene.empty()) toml.fail(table, fmt::format("the case '{}' needs a scene", result.name));
  return result;
}

bool caseNameMatches(const std::string& name, const std::string& filter) {
  return name.find(filter) != std::string::npos || matchesGlob(filter, name);
}

}  // namespace

Suite readSuite(const fs::path& file) {
  const TomlFile toml(file);
  Suite suite{file, file.parent_path(), {}};
  SuiteCase defaults;
  defaults.assignments = {{"pass", "ao,lit"}};
  std::vector<TomlValue> tables;
  for (const TomlValue& entry : toml.entries()) {
    if (entry.key == "goldens") {
      suite.goldenFolder = toml.path(entry);
    } else if (entry.key == "defaults") {
      for (const TomlValue& item : toml.table(entry)) {
        if (item.key == "name") toml.fail(item, "a name belongs in a [[case]]");
        readCaseEntry(toml, item, defaults);
      }
    } else if (entry.key == "case") {
      if (entry.kind != TomlValue::Kind::Array) toml.fail(entry, "write each case as [[case]]");
      tables = entry.items;
    } else if (findSetting(entry.key) != nullptr || isToleranceKey(entry.key)) {
      toml.fail(entry, fmt::format("'{}' belongs under [defaults] or in a [[case]]", entry.key));
    } else {
      toml.failUnknownKey(entry, {"version", "goldens", "defaults", "case"});
    }
  }
  std::set<std::string> names;
  for (const TomlValue& table : tables) {
    const SuiteCase& added = suite.cases.emplace_back(readCase(toml, table, defaults));
    if (!names.insert(added.name).second)
      toml.fail(table, fmt::format("a second case is named '{}'", added.name));
  }
  if (suite.cases.empty()) throw UsageError(fmt::format("{}: the suite has no [[case]]", file.string()));
  return suite;
}

fs::path Suite::goldenPath(const SuiteCase& testCase, Pass pass) const {
  return goldenFolder /
         fmt::format("{}.{}.{}", escapeFileName(testCase.name), passName(pass), testCase.format);
}

std::set<fs::path> Suite::usedGoldens() const {
  std::set<fs::path> used;
  for (const SuiteCase& testCase : cases) {
    for (const Pass pass : buildUncheckedSettings(testCase.assignments).output.passes)
      used.insert(goldenPath(testCase, pass));
  }
  return used;
}

std::vector<fs::path> Suite::unusedGoldens() const {
  const std::set<fs::path> used = usedGoldens();
  std::vector<fs::path> unused;
  std::error_code error;
  for (fs::directory_iterator item(goldenFolder / ".", error); !error && item != fs::end(item);
       item.increment(error)) {
    const fs::path golden = goldenFolder / item->path().filename();
    if ((extensionOf(golden) != ".png" && extensionOf(golden) != ".exr") || used.contains(golden)) continue;
    // Only NAME.PASS.png and NAME.PASS.exr count, so that a texture in the same folder is not listed.
    const std::string pass = extensionOf(golden.stem());
    if (!pass.empty() && syntax::passes(PassInfo::Availability::RenderOnly).parse(pass.substr(1)))
      unused.push_back(golden);
  }
  std::ranges::sort(unused);
  return unused;
}

std::vector<SuiteCase> Suite::select(const std::vector<std::string>& filters, const Shard& shard) const {
  std::vector<std::string> names;
  std::map<fs::path, std::size_t> sceneOrder;
  for (const SuiteCase& testCase : cases) {
    names.push_back(testCase.name);
    sceneOrder.emplace(testCase.scene, sceneOrder.size());
  }
  std::set<std::string> wanted;
  for (const std::string& filter : filters) {
    std::vector<std::string> found = {filter};
    if (std::ranges::count(names, filter) == 0) {
      found = names;
      std::erase_if(found, [&](const std::string& name) { return !caseNameMatches(name, filter); });
    }
    if (found.empty())
      throw UsageError(fmt::format("--filter '{}' matches no case{}", filter, didYouMean(filter, names)));
    wanted.insert(found.begin(), found.end());
  }

  std::vector<SuiteCase> picked = cases;
  std::erase_if(
      picked, [&](const SuiteCase& testCase) { return !filters.empty() && !wanted.contains(testCase.name); });
  std::ranges::stable_sort(picked, [&](const SuiteCase& a, const SuiteCase& b) {
    return sceneOrder.at(a.scene) < sceneOrder.at(b.scene);
  });
  const auto [first, end] = shard.range(picked.size());
  return {picked.data() + first, picked.data() + end};
}

}  // namespace ssao
