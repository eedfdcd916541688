# CPack runs this on the staged files of the .deb. Debian wants a changelog, and compressed man pages.
set(share ${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}/share)
string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE ${share}/doc/ssao-render/changelog
  "ssao-render (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium\n\n"
  "  * docs/guides/upgrading.md lists the changes that affect users.\n\n"
  " -- ${CPACK_PACKAGE_CONTACT} <>  ${date}\n")
execute_process(COMMAND gzip -9n ${share}/doc/ssao-render/changelog ${share}/man/man1/ssao-render.1
  COMMAND_ERROR_IS_FATAL ANY)
