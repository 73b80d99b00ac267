<?xml version="1.0"?>
<!DOCTYPE stops [ <!ENTITY line "17"> ]>
<stops line='17' größe="2">
  <!-- a <comment> -->
  <stop id="1">Main &amp; First<![CDATA[ <raw> ]]></stop>
  <stop id="2"/>
</stops>
