<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
  <w:body>
    <w:p><w:r><w:t>The report takes its styles, header and footer from this file.</w:t></w:r></w:p>
    <w:sectPr>
      <w:headerReference w:type="default" r:id="header1"/>
      <w:footerReference w:type="default" r:id="footer1"/>
      <w:pgSz w:w="11906" w:h="16838"/>
      <w:pgMar w:top="1474" w:right="1418" w:bottom="1361" w:left="1418" w:header="794" w:footer="680" w:gutter="0"/>
    </w:sectPr>
  </w:body>
</w:document>
