// Generates documentation and shell completions from the tables of commands and settings.
#pragma once

#include <string>

namespace ssao::app {

/// Returns the man page, in roff.
std::string manPage();

/// Returns the text of docs/reference/settings.md.
std::string settingsMarkdown();

/// Returns the table in docs/reference/devices.md of the settings that only one kind of device supports.
std::string devicesMarkdown();

/// Returns the settings tables as JSON, from which the Python package's signatures are generated.
std::string settingsJson();

std::string bashCompletion();
std::string zshCompletion();
std::string fishCompletion();

}  // namespace ssao::app
