<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by libAntimony version v3.3.0 with libSBML version 5.21.2. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="__main" id="__main">
    <listOfCompartments>
      <compartment sboTerm="SBO:0000410" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="default_compartment" initialConcentration="10" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: property x = id</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:property name="x" formula="id"/>
          </regir:regir>
        </annotation>
      </species>
      <species id="C" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: property y = 0</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:property name="y" formula="0"/>
          </regir:regir>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="J" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: prefer (1 + met) * (1 + A[2].x); new.C.y = A[2].x + met</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:prefer formula="(1 + met) * (1 + A[2].x)"/>
            <regir:new product="C" property="y" formula="A[2].x + met"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A" stoichiometry="2" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="2" constant="true"/>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A </ci>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
