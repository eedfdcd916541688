#include "formats/common/file_snapshot.h"

#include <set>

#include "core/platform/read_file.h"
#include "formats/format.h"
#include "ssao/error.h"

namespace ssao {

void FileSnapshot::add(const std::filesystem::path& file, std::string bytes) {
  files_[absolute(file).native()] = std::make_shared<const std::string>(std::move(bytes));
}

void FileSnapshot::addFromDisk(const std::filesystem::path& file) {
  try {
    if (!find(file)) add(file, std::string(view(readFile(file, kMaxUnpackedBytes))));
  } catch (const FileError&) {
    return;  // A reader that needs the file will report it as missing.
  }
}

FileSnapshot::Bytes FileSnapshot::find(const std::filesystem::path& file) const {
  const auto found = files_.find(absolute(file).native());
  return found != files_.end() ? found->second : nullptr;
}

std::vector<std::string> FileSnapshot::list(const std::filesystem::path& folder) const {
  const std::string prefix = (absolute(folder) / "").native();
  std::set<std::string> names;
  for (auto entry = files_.lower_bound(prefix); entry != files_.end() && entry->first.starts_with(prefix);
       ++entry)
    names.insert(entry->first.substr(prefix.size(), entry->first.find('/', prefix.size()) - prefix.size()));
  return {names.begin(), names.end()};
}

}  // namespace ssao
